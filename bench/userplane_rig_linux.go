package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"

	"github.com/vishvananda/netlink"

	"github.com/cellrig/cellrig/internal/offload"
	"github.com/cellrig/cellrig/internal/tun"
)

// As in cellrig's default network.
var gateway, ueAddress = netip.MustParsePrefix("10.45.0.1/16"), netip.MustParsePrefix("10.45.0.2/16")

const (
	ueMTU = 1400
	api   = "127.0.0.1:3838" // each process has a namespace to itself
	// subscriber has the keys of TS 35.208's first test set.
	subscriber = `imsi: "001010000000001", k: 465b5ce8b199b49faa5f0a2ee238a6bc, opc: cd63cb71954a9f4e48a5994e37a02baf`
	// oneUE stays connected while the other ways are measured.
	oneUE = "ues: [{" + subscriber + ", sessions: [{network: internet}]}]\ntimers: {inactivity: 1h}\n"
)

// way is two IP stacks with something between them that forwards.
type way struct {
	name   string
	ue, dn end
	hosts  []*tun.Namespace // of its cellrig processes
}

// end runs commands in one of the stacks, by way of a program that becomes the command.
type end struct {
	namespace *tun.Namespace
	through   program
	prefix    string
}

func (e end) launch(line, prefix string) (cmd *exec.Cmd, err error) {
	err = e.namespace.Do(func() (err error) {
		cmd, _, err = e.through.launch(e.prefix+line, prefix)
		return err
	})
	return cmd, err
}

func (e end) output(line string) (out []byte, err error) {
	err = e.namespace.Do(func() (err error) {
		out, err = e.through.command(e.prefix + line).Output()
		return err
	})
	return out, err
}

// rig builds ways, and does nothing more after its first error.
type rig struct {
	cellrig program
	err     error
	undo    []func()
}

func (r *rig) step(work func() error) {
	if r.err == nil {
		r.err = work()
	}
}

func (r *rig) close() {
	for _, undo := range slices.Backward(r.undo) {
		undo()
	}
}

func (r *rig) namespace() (ns *tun.Namespace) {
	r.step(func() (err error) {
		if ns, err = tun.NewNamespace(); err == nil {
			r.undo = append(r.undo, func() { _ = ns.Close() })
		}
		return err
	})
	return ns
}

// copyLoop is the limit for any forwarder in user space: two devices like cellrig's, and a goroutine for each
// direction that reads from one and writes to the other.
func (r *rig) copyLoop(offloading bool) *way {
	open := func(address netip.Prefix) (e end, device *tun.Device) {
		e = end{namespace: r.namespace(), through: program{r.cellrig.ctx, "env", r.cellrig.dir}}
		r.step(func() (err error) {
			device, err = e.namespace.Open(tun.DeviceConfig{MTU: ueMTU, Addresses: []netip.Prefix{address}, Offload: offloading})
			if err != nil {
				return err
			}
			if r.undo = append(r.undo, func() { _ = device.Close() }); device.Offloads() != offloading {
				return errors.New("this kernel's TUN devices have no offload")
			}
			return nil
		})
		return e, device
	}
	ue, near := open(ueAddress)
	dn, far := open(gateway)
	r.step(func() error {
		go forward(near, far)
		go forward(far, near)
		return nil
	})
	if offloading {
		return &way{name: "two-TUN loop with offload", ue: ue, dn: dn}
	}
	return &way{name: "two-TUN loop without offload", ue: ue, dn: dn}
}

func forward(from, to *tun.Device) {
	for frame := make([]byte, offload.HeaderLen+offload.MaxLen); ; {
		n, err := from.Read(frame)
		if err != nil {
			return
		}
		_, _ = to.Write(frame[:n])
	}
}

func (r *rig) up(host *tun.Namespace, config, flags string) {
	r.step(func() error { return r.cellrig.save("up.yaml", config) })
	r.step(func() error {
		cmd, err := end{host, r.cellrig, ""}.launch("up --log-level error -c up.yaml --listen "+api+" "+flags, "ready")
		if err == nil {
			r.undo = append(r.undo, func() { halt(cmd) })
		}
		return err
	})
}

func (r *rig) inside(host *tun.Namespace, name string) end {
	return end{host, r.cellrig, "exec --api " + api + " " + name + " -- "}
}

func (r *rig) oneProcess(flags string) *way {
	host := r.namespace()
	r.up(host, oneUE, flags)
	return &way{"one process", r.inside(host, "ue1"), r.inside(host, "dn"), []*tun.Namespace{host}}
}

// twoProcesses puts the RAN and the core in two namespaces, joined by a veth of MTU 1500.
func (r *rig) twoProcesses() *way {
	const common, ranAddress, coreAddress = "sctp: {mode: udp}\n", "192.0.2.1", "192.0.2.2"
	ran, core := r.namespace(), r.namespace()
	r.step(func() error {
		peer, err := os.Open(core.Path())
		if err != nil {
			return err
		}
		defer peer.Close()
		return ran.Do(func() error {
			return netlink.LinkAdd(&netlink.Veth{LinkAttrs: netlink.LinkAttrs{Name: "n3", TxQLen: -1}, PeerName: "n3", PeerTxQLen: -1, PeerNamespace: netlink.NsFd(peer.Fd())})
		})
	})
	r.step(func() error { return ran.Do(func() error { return bringUp("n3", ranAddress) }) })
	r.step(func() error { return core.Do(func() error { return bringUp("n3", coreAddress) }) })
	r.up(core, fmt.Sprintf("%score: {amf: {address: %s, listen: true}, upf: {address: %[2]s}}\nsubscribers: [{%s}]", common, coreAddress, subscriber), "")
	r.up(ran, fmt.Sprintf("%score: {amfs: [%s]}\ncells: [{rat: nr}]\ngnbs: [{address: %s}]", common+oneUE, coreAddress, ranAddress), "")
	return &way{"two processes", r.inside(ran, "ue1"), r.inside(core, "dn"), []*tun.Namespace{ran, core}}
}

func bringUp(name, address string) error {
	device, err := netlink.LinkByName(name)
	if err != nil {
		return err
	}
	own := &netlink.Addr{IPNet: &net.IPNet{IP: net.ParseIP(address), Mask: net.CIDRMask(24, 32)}}
	return errors.Join(netlink.AddrAdd(device, own), netlink.LinkSetUp(device))
}

var mallocs = regexp.MustCompile(`(?m)^go_memstats_mallocs_total (\S+)$`)

// allocations returns how many the way's processes have made so far.
func (w *way) allocations() (total float64, _ error) {
	for _, host := range w.hosts {
		dial := func(_ context.Context, network, address string) (conn net.Conn, err error) {
			err = host.Do(func() (err error) {
				conn, err = net.Dial(network, address)
				return err
			})
			return conn, err
		}
		client := http.Client{Transport: &http.Transport{DialContext: dial, DisableKeepAlives: true}}
		response, err := client.Get("http://" + api + "/metrics")
		if err != nil {
			return 0, err
		}
		text, err := io.ReadAll(response.Body)
		match := mallocs.FindSubmatch(text)
		if err := errors.Join(err, response.Body.Close()); err != nil || match == nil {
			return 0, errors.Join(fmt.Errorf("/metrics (%s) has no count of allocations", response.Status), err)
		}
		count, err := strconv.ParseFloat(string(match[1]), 64)
		if err != nil {
			return 0, err
		}
		total += count
	}
	return total, nil
}
