package tun

import (
	"errors"
	"fmt"
	"os"
	"os/exec"

	"github.com/vishvananda/netns"
	"golang.org/x/sys/unix"
)

// Exec replaces the calling process with the program argv[0], looked up in PATH, inside the namespace whose
// Path is path. It returns only on failure; for a missing program the error is an *exec.Error.
func Exec(path string, argv []string) error {
	if len(argv) == 0 {
		return errors.New("no program to run was given")
	}
	program, err := exec.LookPath(argv[0])
	if err != nil {
		return err
	}
	fd, err := unix.Open(path, unix.O_RDONLY|unix.O_CLOEXEC|unix.O_NONBLOCK, 0)
	if errors.Is(err, os.ErrNotExist) {
		return fmt.Errorf("network namespace %s is gone, or belongs to another machine or container", path)
	} else if err != nil {
		return explain("cannot open network namespace "+path, err, "the privileges of the process that holds it")
	}
	target := netns.NsHandle(fd)
	defer target.Close()

	return onThread(func() error {
		// Even entering the namespace that one is in needs CAP_SYS_ADMIN, which Shared mode lacks.
		if here, err := netns.Get(); err == nil {
			defer here.Close()
			if here.Equal(target) {
				return nil
			}
		}
		err := enter(target)
		if errors.Is(err, unix.EINVAL) {
			return fmt.Errorf("%s is not a network namespace", path)
		}
		return err
	}, func() error {
		return fmt.Errorf("cannot run %s: %w", program, unix.Exec(program, argv, os.Environ()))
	})
}
