package webhooks

import (
	"math"
	"testing"
	"testing/synctest"
	"time"
)

func TestARestHasACapAndIsNotCutShort(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var r rests
		r.begin("a", math.MaxInt64)
		r.begin("a", time.Second)
		if r.left("a") != maxRest || r.left("b") != 0 {
			t.Errorf("%v and %v are left", r.left("a"), r.left("b"))
		}
	})
}
