// Asn1gen turns 3GPP's ASN.1 into Go.
//
// Usage:
//
//	asn1gen -asn1 FOLDER JOB.json
//
// The job names a file in FOLDER, the types wanted from it, and the output, which is written beside the job.
// A job that names a PDU gives tagged structs for aligned PER, as S1AP needs; any other gives code for unaligned PER,
// as RRC needs.
//
// Package syntax parses, package model resolves and prunes, and package emit writes the code.
package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"

	"github.com/cellrig/cellrig/internal/asn1gen/emit"
	"github.com/cellrig/cellrig/internal/asn1gen/model"
	"github.com/cellrig/cellrig/internal/asn1gen/syntax"
)

// job is the content of a job file.
type job struct {
	Output string
	model.Selection
	emit.Options
}

func main() {
	folder := flag.String("asn1", "", "the folder of ASN.1 files, usually $CELLRIG_TESTDATA/asn1")
	if flag.Parse(); *folder == "" || flag.NArg() != 1 {
		fmt.Fprintln(os.Stderr, "usage: asn1gen -asn1 FOLDER JOB.json")
		os.Exit(2)
	}
	output, code, err := generate(*folder, flag.Arg(0))
	if err == nil {
		err = os.WriteFile(output, code, 0o644)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "asn1gen:", err)
		os.Exit(1)
	}
}

// generate returns the path of a job's output and what belongs there.
func generate(folder, jobPath string) (output string, code []byte, err error) {
	j, err := readJob(jobPath)
	if err != nil {
		return "", nil, err
	}
	text, err := os.ReadFile(filepath.Join(folder, j.Source))
	if err != nil {
		return "", nil, fmt.Errorf("%w (go generate looks in $CELLRIG_TESTDATA/asn1)", err)
	}
	if code, err = translate(string(text), j); err != nil {
		return "", nil, fmt.Errorf("%s: %w", j.Source, err)
	}
	return filepath.Join(filepath.Dir(jobPath), j.Output), code, nil
}

func readJob(path string) (job, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return job{}, err
	}
	var j job
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&j); err != nil {
		return job{}, fmt.Errorf("%s: %w", path, err)
	}
	if j.Source == "" || j.Package == "" || j.Output == "" {
		return job{}, fmt.Errorf("%s: source, package and output are all needed", path)
	}
	return j, nil
}

func translate(text string, j job) ([]byte, error) {
	modules, err := syntax.Parse(text)
	if err != nil {
		return nil, err
	}
	types, err := model.Resolve(modules, j.Selection)
	if err != nil {
		return nil, err
	}
	if j.PDU != "" {
		return emit.APER(types, j.Options)
	}
	return emit.UPER(types, j.Options)
}
