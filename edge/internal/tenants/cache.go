package tenants

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"verifyd/core/abi"
)

// An account is read again by one request once it is older than refreshAfter,
// while the others go on with it. Past maxAge nobody uses it, so that is the
// longest that a change or a revocation takes to reach another edge.
const (
	refreshAfter = time.Second
	maxAge       = 3 * time.Second
)

// A cache holds accounts that exist, so unknown keys cannot fill it. The zero value is ready.
type cache struct {
	mu      sync.RWMutex
	entries map[string]*entry
	// clears keeps a read that began before a change from being stored after it.
	clears int
}

type entry struct {
	account    *Account
	readAt     time.Time
	refreshing atomic.Bool
}

// get gives read the account that has grown too old, if there is one.
func (c *cache) get(name string, read func(last *Account) (*Account, error)) (*Account, error) {
	c.mu.RLock()
	e, clears := c.entries[name], c.clears
	c.mu.RUnlock()
	now := time.Now()
	var last *Account
	if e != nil {
		last = e.account
		if age := now.Sub(e.readAt); age < refreshAfter || age < maxAge && e.refreshing.Swap(true) {
			return e.account, nil
		}
	}
	account, err := read(last)

	c.mu.Lock()
	defer c.mu.Unlock()
	if _, refused := errors.AsType[*abi.Refusal](err); refused {
		delete(c.entries, name)
	} else if err == nil && clears == c.clears {
		if c.entries == nil {
			c.entries = map[string]*entry{}
		}
		c.entries[name] = &entry{account: account, readAt: now}
	}
	return account, err
}

func (c *cache) clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries = nil
	c.clears++
}
