package embedded

import (
	"context"
	"errors"
	"os"
	"syscall"

	"verifyd/store"
)

var _ store.Sizer = (*Store)(nil)

// Size implements store.Sizer. The store can grow by what its disk has left.
func (s *Store) Size(context.Context) (used, most int64, err error) {
	var disk syscall.Statfs_t
	file, err := os.Stat(s.path)
	if err = errors.Join(err, syscall.Statfs(s.path, &disk)); err != nil {
		return 0, 0, unavailable(err)
	}
	left := int64(disk.Bavail) * int64(disk.Bsize) //nolint:unconvert // The types differ among processors.
	return file.Size() - int64(s.db.Stats().FreeAlloc), file.Size() + left, nil
}
