package testenv

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

// Tshark returns a row for each frame of a capture that passes a display filter, which may be empty. A row has
// the fields that are asked for, or else the frame's number. Commas join the values of a field that recurs.
// Flags read 1 or 0, though tshark spells them as words from version 4.2 on.
func Tshark(t testing.TB, capture []byte, filter string, fields ...string) [][]string {
	t.Helper()
	tshark, dir := Tool(t, "tshark"), t.TempDir()
	path := filepath.Join(dir, "capture.pcapng")
	if err := os.WriteFile(path, capture, 0o600); err != nil {
		t.Fatal(err)
	}
	args := []string{
		"-n", "-r", path, "-Y", filter, "-T", "fields",
		// Otherwise Wireshark guesses that ciphered EPS NAS may be plain, and calls some of it malformed.
		"-o", "nas-eps.null_decipher:FALSE",
		"-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE", "-o", "tcp.check_checksum:TRUE",
		"-o", "sctp.checksum:crc-32c",
		// Otherwise, where captures are joined, it takes the chunks of the later ones for repeats and leaves them unread.
		"-o", "sctp.tsn_analysis:FALSE",
	}
	if len(fields) == 0 {
		fields = []string{"frame.number"}
	}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	var complaint bytes.Buffer
	cmd := exec.Command(tshark, args...)
	cmd.Env = append(os.Environ(), "WIRESHARK_CONFIG_DIR="+dir) // the user's preferences must not decide a test
	cmd.Stderr = &complaint
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("tshark: %v\n%s", err, &complaint)
	}

	var rows [][]string
	for line := range strings.Lines(string(out)) {
		row := strings.Split(strings.TrimRight(line, "\r\n"), "\t")
		for i, cell := range row {
			row[i] = flagsAsDigits(cell)
		}
		rows = append(rows, row)
	}
	return rows
}

func flagsAsDigits(cell string) string {
	values := strings.Split(cell, ",")
	for i, value := range values {
		switch value {
		case "True":
			values[i] = "1"
		case "False":
			values[i] = "0"
		}
	}
	return strings.Join(values, ",")
}

// WellFormed fails the test for each frame that tshark calls malformed or finds an error in, a wrong checksum
// included, and for a capture with no frames.
//
// Wireshark reads a container on N26 as S1AP's even when it is for a gNB, and so NGAP's (TS 29.274 §8.48). Such a frame
// passes if the very same container is in a frame of NGAP, where Wireshark can read it.
func WellFormed(t testing.TB, capture []byte) {
	t.Helper()
	const severityError = "8388608" // Wireshark's PI_ERROR
	rows := Tshark(t, capture, "", "frame.number", "frame.protocols", "_ws.malformed", "_ws.expert.severity", "_ws.expert.message")
	if len(rows) == 0 {
		t.Errorf("the capture has no frames")
	}
	forGNB := sync.OnceValue(func() []string { return framesWithNGAPContainers(t, capture) })
	for _, row := range rows {
		if (row[2] != "" || slices.Contains(strings.Split(row[3], ","), severityError)) && !slices.Contains(forGNB(), row[0]) {
			t.Errorf("frame %s (%s): %s %s", row[0], row[1], row[2], row[4])
		}
	}
}

// framesWithNGAPContainers returns the numbers of the frames of N26 that carry the container of a handover to a gNB.
func framesWithNGAPContainers(t testing.TB, capture []byte) (frames []string) {
	t.Helper()
	const epsTo5GS = "ngap.HandoverType == 2 || ngap.HandoverRequestAcknowledge_element"
	var containers []string
	for _, row := range Tshark(t, capture, epsTo5GS, "ngap.SourceToTarget_TransparentContainer", "ngap.TargetToSource_TransparentContainer") {
		containers = append(containers, row[0]+row[1])
	}
	for _, row := range Tshark(t, capture, "gtpv2.message_type in {133, 134}", "frame.number", "udp.payload") {
		if slices.ContainsFunc(containers, func(container string) bool { return container != "" && strings.Contains(row[1], container) }) {
			frames = append(frames, row[0])
		}
	}
	return frames
}
