from subtfr.cli import main

main()
