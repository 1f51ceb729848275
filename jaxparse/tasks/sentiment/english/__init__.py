"""The bundled model's recipe: the rules of English, and values learned from a three-class teacher."""
