//go:build !linux

package peer

import "syscall"

func endWithParent(*syscall.SysProcAttr) {}
