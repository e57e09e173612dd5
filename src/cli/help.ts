/** The summary of options, for `--help` and after a usage error. */
export const help: string = `Usage: avram [OPTIONS] PROGRAM[.avm] < INPUT        filter mode
       avram [OPTIONS] PROGRAM[.avm] PARAMETERS...  parameter mode

Runs the virtual code in the file PROGRAM. Options for avram come before it, and
whatever follows it is for the program. Long options may be abbreviated.

In either mode:
      --code=TEXT           take the program from TEXT, such as 'map(reverse)',
                            in place of the file PROGRAM
  -f, --force-text-input    read all input as text, even if it looks like data
  -j, --jail                do not let the program start other programs
  -t, --trace               show what the interact combinator sends and receives
      --emulation=VERSION   behave as an earlier version of the machine did
      --jobs=N              spread -l, -m and par notes over N threads
      --open=HOST:PORT,...  spread them over these servers

Filter mode applies the program to standard input. At most one of -r -c -l -b:
  -r, --raw-output          write the result as a data file
  -c, --choice-of-output    pass and expect a pair (preamble, contents)
  -l, --line-map            apply the program to each line as it comes
  -b, --byte-transducer     feed the program one byte at a time, with a state
  -u, --unparameterized     stay in filter mode and ignore any parameters

Parameter mode applies it to files, options and the environment, and writes the
files that it returns. A parameter of - stands for standard input.
  -p, --parameterized       use this mode even without parameters
  -d, --default-to-stdin    read standard input when no file is named
  -m, --map-to-each-file    run once for each file named (not with -d)
  -.EXT                     also look for input files with the suffix .EXT
  -q, --quiet               do not say which files are written
  -a, --ask-to-overwrite    ask before changing an existing file (overrides -q)
  -i, --interactive         let the result hold a dialogue with other programs
  -s, --step                like -i, but show each exchange and wait for Enter

Instead of running a program:
      --show-code FILE      print the program in FILE as combinators
      --serve=HOST:PORT     be a server for --open, on N threads with --jobs=N
  -e, --external-libraries  list the library functions that programs can call
  -V, -v, --version         print the version
  -h, --help                print this summary

Environment:
  AVMINPUTS       directories to search for input files, separated by colons
  AVRAM_CACHE     a folder in which programs keep what they learn, to start sooner
  AVRAM_LIMITS    any of memory, recursionDepth, inputSize and outputSize, as in
                  memory=512M,outputSize=2G
  AVRAM_PROGRESS  1 to show the progress of a long run on a terminal
  AVRAM_SECRET    the secret that --serve and --open share, which encrypts their link
`
