from tdvrp.cli.main import main

main()
