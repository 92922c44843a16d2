//go:build !linux

package main

import (
	"context"
	"errors"
)

func userPlane(context.Context, string, int) ([]result, error) {
	return nil, errors.New("the user plane is measured as root on Linux")
}
