package testenv

import (
	"os"
	"syscall"
	"testing"

	"github.com/vishvananda/netlink"
)

const isolatedVariable = "CELLRIG_ISOLATED"

// Isolated runs a top-level test again, in a process with a network namespace of its own that has only a loopback,
// and reports whether this is that process. The test returns at once if it is not.
func Isolated(t *testing.T) bool {
	t.Helper()
	if os.Getenv(isolatedVariable) != "" {
		must(t, netlink.LinkSetUp(&netlink.Device{LinkAttrs: netlink.LinkAttrs{Name: "lo"}}))
		return true
	}
	Root(t)
	cmd := again(t, isolatedVariable)
	cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET, Pdeathsig: syscall.SIGKILL}
	out, err := cmd.CombinedOutput()
	if os.IsPermission(err) {
		Skip(t, "needs CAP_SYS_ADMIN for a network namespace")
	}
	adopt(t, out, err)
	return false
}
