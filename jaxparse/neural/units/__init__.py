"""The network over characters and other units that the dependency parser and the name tagger share."""
