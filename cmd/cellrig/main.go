// Cellrig is a whole 4G/5G network in one binary. docs/commands.md is its manual.
package main

import "os"

func main() { os.Exit(execute(newRootCommand())) }
