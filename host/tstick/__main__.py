from tstick.cli.main import main

main()
