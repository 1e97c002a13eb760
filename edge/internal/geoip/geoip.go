// Package geoip gathers facts on an IP address from MaxMind DB (.mmdb) files.
// What the facts mean for a request is the core's decision.
package geoip

import (
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"verifyd/core/abi"
)

// Info describes a database in use.
type Info struct {
	Path, Type string
	Built      time.Time
}

// Databases is a set of files that answer as one. It is safe for concurrent use.
type Databases struct {
	log *slog.Logger
	// inUse is replaced whole, so that a lookup never waits for a reload.
	inUse atomic.Pointer[[]*database]

	mu      sync.Mutex
	sources []*source
}

// Open reads the databases at paths, where a folder stands for every .mmdb
// file in it. If two disagree on a country or an AS, the earlier one wins.
func Open(paths []string, log *slog.Logger) (*Databases, error) {
	d := &Databases{log: log}
	for _, path := range paths {
		s, err := openSource(path)
		if err != nil {
			return nil, fmt.Errorf("--mmdb %w", err)
		}
		d.sources = append(d.sources, s)
	}
	d.publish()
	return d, nil
}

// Lookup returns what the databases know of clientIP. The Network is empty if
// clientIP is not exactly one address.
func (d *Databases) Lookup(clientIP string) abi.IPFacts {
	addr, ok := ParseAddress(clientIP)
	if !ok {
		return abi.IPFacts{}
	}
	if private(addr) {
		return abi.IPFacts{Network: network(addr), Private: true}
	}
	var all, one record
	for _, db := range *d.inUse.Load() {
		// An IPv4-only database answers IPv6 with an error: it knows nothing.
		if db.reader.Lookup(addr).Decode(&one) == nil {
			all.merge(&one)
		}
		one = record{}
	}
	return all.facts(network(addr))
}

// Describe lists the databases in use, in order of precedence.
func (d *Databases) Describe() []Info {
	var infos []Info
	for _, db := range *d.inUse.Load() {
		infos = append(infos, db.Info)
	}
	return infos
}

// Close lets go of the databases. Lookups under way finish, and later ones know
// only what the address itself says.
func (d *Databases) Close() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.sources = nil
	d.publish()
}

func (d *Databases) publish() {
	var loaded []*database
	for _, s := range d.sources {
		for _, f := range s.files {
			if f.db != nil {
				loaded = append(loaded, f.db)
			}
		}
	}
	d.inUse.Store(&loaded)
}
