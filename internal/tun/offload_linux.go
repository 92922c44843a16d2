package tun

import (
	"errors"
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// ProbeOffload returns why devices cannot have offload, or nil. It makes no device.
func ProbeOffload() error {
	fd, err := openClone()
	if err != nil {
		return fmt.Errorf("%s: %w", clonePath, err)
	}
	defer unix.Close(fd)
	if features, err := unix.IoctlGetUint32(fd, unix.TUNGETFEATURES); err != nil || features&unix.IFF_VNET_HDR == 0 {
		return errors.New("this kernel's TUN driver lacks IFF_VNET_HDR")
	}
	return nil
}

func openClone() (fd int, err error) {
	return unix.Open(clonePath, unix.O_RDWR|unix.O_CLOEXEC|unix.O_NONBLOCK, 0)
}

// openOffloading makes a device that water cannot. That of wireguard-go would cut each large packet as it reads it.
func openOffloading() (*os.File, string, error) {
	request, err := unix.NewIfreq(newName)
	if err != nil {
		return nil, "", err
	}
	request.SetUint16(unix.IFF_TUN | unix.IFF_NO_PI | unix.IFF_VNET_HDR)
	fd, err := openClone()
	if err != nil {
		return nil, "", err
	}
	if err = unix.IoctlIfreq(fd, unix.TUNSETIFF, request); err == nil {
		err = unix.IoctlSetInt(fd, unix.TUNSETOFFLOAD, unix.TUN_F_CSUM|unix.TUN_F_TSO4|unix.TUN_F_TSO6)
	}
	if err != nil {
		return nil, "", errors.Join(err, unix.Close(fd))
	}
	return os.NewFile(uintptr(fd), clonePath), request.Name(), nil
}
