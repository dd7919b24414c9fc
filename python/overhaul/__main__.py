from overhaul.cli import main

raise SystemExit(main())
