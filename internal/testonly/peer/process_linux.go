package peer

import "syscall"

// endWithParent has the kernel end a peer whose test cannot: one that is interrupted or times out.
func endWithParent(attr *syscall.SysProcAttr) { attr.Pdeathsig = syscall.SIGKILL }
