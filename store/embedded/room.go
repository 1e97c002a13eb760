package embedded

import (
	"errors"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// At the start and after a failed write, the store takes no new work until it
// has been able to write this much. A full disk still takes small writes, into
// pages that were freed, so the success of one proves nothing.
const (
	ballastPieces = 256
	// Pieces this small fit free pages that are not adjacent, as records do.
	ballastPiece = 1000
)

var ballastBucket = []byte("ballast")

// tryDisk ends a failure if there is room, and otherwise begins one. The
// ballast's pages stay free for commits.
func (s *Store) tryDisk() {
	for _, step := range []func(*bbolt.Tx) error{addBallast, dropBallast} {
		if err := s.db.Update(step); err != nil {
			_ = s.fail(err) // Ping reports it.
			return
		}
	}
	s.failure.Store(nil)
}

// addBallast keeps what an earlier try has left, which may be taking the very room that is asked for.
func addBallast(tx *bbolt.Tx) error {
	bucket, err := tx.CreateBucket(ballastBucket)
	if errors.Is(err, bolterrors.ErrBucketExists) {
		return nil
	}
	if err != nil {
		return err
	}
	bucket.FillPercent = 1
	piece := make([]byte, ballastPiece)
	for i := range ballastPieces {
		if err := bucket.Put(appendNumber(nil, i), piece); err != nil {
			return err
		}
	}
	return nil
}

func dropBallast(tx *bbolt.Tx) error { return tx.DeleteBucket(ballastBucket) }
