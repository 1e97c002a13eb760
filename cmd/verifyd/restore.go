package main

import (
	"context"
	"fmt"
	"os"

	"verifyd/edge"
	"verifyd/internal/textfile"
)

// maxBackup is the most bytes that restore reads from a pipe, and that backup takes from the admin API.
const maxBackup = 1 << 30

type restoreCommand struct {
	File string `arg:"" optional:"" help:"What backup wrote. By default: standard input."`
	commonFlags
	dataFlags
	coreFlags
	Overwrite  bool `once:"" help:"Replace tenants that the store has already."`
	LostSecret bool `once:"" help:"Restore although the secret that sealed the backup's DKIM keys is lost."`
}

func (c *restoreCommand) Run(ctx context.Context, term terminal) error {
	data, err := c.read()
	if err != nil {
		return err
	}
	dir, err := c.folder(&c.commonFlags)
	if err != nil {
		return err
	}
	return withNode(term, &c.commonFlags, func(n *node) error {
		if err := n.openStore(ctx, &c.commonFlags, dir); err != nil {
			return err
		}
		e, err := n.newEdge(ctx, edge.Config{}, c.coreFlags)
		if err != nil {
			return err
		}
		restored, err := e.RestoreWith(ctx, data, edge.RestoreOptions{Overwrite: c.Overwrite, LostSecret: c.LostSecret})
		if err == nil {
			fmt.Fprintf(term.out, "Restored %d tenants, with their keys, domains, webhooks, voices and usage.\n", restored)
		}
		return err
	})
}

func (c *restoreCommand) read() ([]byte, error) {
	in := os.Stdin
	if c.File != "" && c.File != "-" {
		var err error
		if in, err = os.Open(c.File); err != nil {
			return nil, err
		}
		defer in.Close()
	}
	return readBackup(in, maxBackup)
}

// readBackup holds only a pipe to limit, since backup writes a file of any size from the store.
func readBackup(in *os.File, limit int) ([]byte, error) {
	if info, err := in.Stat(); err == nil {
		limit = max(limit, int(info.Size()))
	}
	return textfile.ReadWhole("the backup", in, limit)
}
