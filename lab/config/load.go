package config

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
)

// Load reads YAML or JSON files and returns the resolved Config. Later files override earlier ones: mappings merge
// by key and lists are replaced. With no path it returns Default. It opens no socket and looks up no name.
func Load(paths ...string) (*Config, error) {
	r := &report{files: paths}
	root, whole := &node{kind: mappingNode}, true
	for _, name := range paths {
		text, err := readFile(name)
		if err != nil {
			r.errors, whole = append(r.errors, unreadable(name, err)), false
		} else if tree := parseFile(r, name, text); tree == nil {
			whole = false
		} else {
			root = overlay(root, tree)
		}
	}
	if !whole {
		// Cross-checks would blame the other files for what the broken one holds.
		configForm(new(Config)).read(r, "", root)
		return nil, r.err()
	}
	return build(r, root)
}

// Parse is Load for the text of one file. Errors give name as the file.
func Parse(name string, text []byte) (*Config, error) {
	r := new(report)
	root := parseFile(r, name, text)
	if root == nil {
		return nil, r.err()
	}
	return build(r, root)
}

// Default returns the resolved Config of an empty file. To change a value that others take their default from,
// such as PLMN, start from a zero Config instead.
func Default() *Config {
	c := new(Config)
	(&resolver{Config: c, report: new(report), root: new(node)}).resolve()
	return c
}

// Resolve returns a validated deep copy of c with every default filled. Resolving that copy changes nothing.
func (c *Config) Resolve() (*Config, error) {
	if c == nil {
		return Default(), nil
	}
	// By way of the tree, a Config built by hand meets the very checks that a file does.
	return build(&report{warnings: slices.Clone(c.Warnings)}, configForm(c).write())
}

func build(r *report, root *node) (*Config, error) {
	c := &Config{Warnings: r.warnings}
	configForm(c).read(r, "", root)
	(&resolver{Config: c, report: r, root: root}).resolve()
	if err := r.err(); err != nil {
		return nil, err
	}
	return c, nil
}

// readFile stops just past the largest size, so that an endless file is an error too.
func readFile(name string) ([]byte, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(f, maxFileSize+1))
}

func unreadable(name string, err error) *Error {
	reason := err
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		reason = pathErr.Err
	}
	return &Error{File: name, Problem: fmt.Sprintf("cannot be read: %v; give the path of a YAML or JSON file that you may read", reason), cause: err}
}
