package main

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// program is the built cellrig, with a folder to run in.
type program struct {
	ctx       context.Context
	path, dir string
}

func (c program) command(line string) *exec.Cmd {
	cmd := exec.CommandContext(c.ctx, c.path, strings.Fields(line)...)
	cmd.Dir, cmd.Stderr = c.dir, os.Stderr
	return cmd
}

func (c program) complete(line string) error {
	if err := c.command(line).Run(); err != nil {
		return fmt.Errorf("cellrig %s: %w", line, err)
	}
	return nil
}

// launch returns once the program has printed a line that starts so, with that line. halt ends it.
func (c program) launch(line, prefix string) (cmd *exec.Cmd, printed string, err error) {
	cmd = c.command(line)
	pipe, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	for lines := bufio.NewReader(pipe); err == nil; {
		if printed, err = lines.ReadString('\n'); err == nil && strings.HasPrefix(printed, prefix) {
			return cmd, printed, nil
		} else if err != nil {
			halt(cmd)
		}
	}
	return nil, "", fmt.Errorf("cellrig %s: %w", line, err)
}

func halt(cmd *exec.Cmd) {
	if cmd.Process.Signal(os.Interrupt) != nil {
		_ = cmd.Process.Kill() // it has ended, or this is Windows
	}
	_ = cmd.Wait() // what it printed has the outcome
}

func (c program) save(name, text string) error {
	return os.WriteFile(filepath.Join(c.dir, name), []byte(text), 0o600)
}
