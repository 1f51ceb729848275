from jaxparse.cli.main import main

raise SystemExit(main())
