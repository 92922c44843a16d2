package conformance

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"
)

// triggerLimit ends a trigger that hangs.
const triggerLimit = time.Minute

// triggers are the config's commands that a run has started. None outlives it.
type triggers struct {
	ctx     context.Context
	cancel  func()
	running sync.WaitGroup
}

func (t *triggers) end() {
	t.cancel()
	t.running.Wait()
}

// trigger runs the command under that key of the config's triggers.
func (st *Step) trigger(key string, words []string) *Command {
	c := st.command("The trigger "+key+" is run", func(r *run, done func(error)) { r.startTrigger(key, words, done) })
	c.limit = triggerLimit + patience
	return c
}

// triggerPings runs the ping trigger once or, with an interval, until StopPing. Its exit status counts for nothing, as
// a script may leave the UE unserved.
func (st *Step) triggerPings(text string, interval time.Duration) *Command {
	return st.command(text+", by the trigger ping", func(r *run, done func(error)) {
		stopped := false
		r.pings = append(r.pings, func() { stopped = true })
		var ping func()
		ping = func() {
			if stopped {
				return
			}
			r.startTrigger("ping", r.config.Triggers.Ping, func(err error) {
				if _, ran := errors.AsType[*exec.ExitError](err); ran {
					err = nil
				}
				if err != nil || interval == 0 {
					done(err)
				}
			})
			if interval > 0 {
				r.network.After(interval, func() { r.resume(ping) })
			}
		}
		ping()
	})
}

// startTrigger calls done from another goroutine.
func (r *run) startTrigger(key string, words []string, done func(error)) {
	words, err := r.fillIn(words)
	r.triggers.running.Go(func() {
		if err == nil {
			err = execute(r.triggers.ctx, words, triggerLimit)
		}
		if err != nil {
			err = fmt.Errorf("triggers.%s: %w", key, err)
		}
		done(err)
	})
}

func (r *run) fillIn(words []string) (filled []string, err error) {
	if len(words) == 0 {
		return nil, errors.New("the config does not set it")
	}
	values := strings.NewReplacer("{imsi}", string(r.imsi), "{ue_ip}", r.address.String())
	for _, word := range words {
		if strings.Contains(word, "{ue_ip}") && !r.address.IsValid() {
			return nil, errors.New("it has {ue_ip}, and the UE has no IPv4 address yet")
		}
		filled = append(filled, values.Replace(word))
	}
	return filled, nil
}

// execute runs a program with no shell. Its error has the program's last words.
func execute(ctx context.Context, words []string, limit time.Duration) error {
	// A file and not a pipe, so that the program may leave a daemon behind, such as the UE.
	output, err := os.CreateTemp("", "cellrig-trigger")
	if err != nil {
		return err
	}
	defer os.Remove(output.Name())
	defer output.Close()
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	cmd := exec.CommandContext(ctx, words[0], words[1:]...)
	cmd.Stdout, cmd.Stderr = output, output
	if err = cmd.Run(); err == nil {
		return nil
	}
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return fmt.Errorf("%s was killed after %s: %w", words[0], inSeconds(limit), err)
	}
	if said := lastLine(output); said != "" {
		return fmt.Errorf("%w: %s", err, said)
	}
	return err
}

func lastLine(f *os.File) string {
	tail := make([]byte, 300)
	size, _ := f.Seek(0, io.SeekEnd)
	n, _ := f.ReadAt(tail, max(size-int64(len(tail)), 0))
	text := strings.TrimSpace(string(tail[:n]))
	return text[strings.LastIndexByte(text, '\n')+1:]
}
