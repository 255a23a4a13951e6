from egacli._cli import main

main()
