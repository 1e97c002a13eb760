package engine

import (
	"testing"

	"verifyd/store"
	"verifyd/store/embedded"
)

func TestAnotherEdgeForgetsATenantThatErases(t *testing.T) {
	t.Parallel()
	db, err := embedded.Open(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	here, there := New(Config{Store: db}), New(Config{Store: db})
	for _, tenant := range []string{"shop", "other"} {
		history, session := store.Put("r:"+tenant+":+4791000000", "h", 0), store.Put("s:"+tenant, "s", 0)
		session.Link = history.Name
		there.seen.put(nil, []store.Write{history, session})
	}
	if err := here.noteErasure(t.Context(), "shop"); err != nil {
		t.Fatal(err)
	}
	if err := there.readErasures(t.Context()); err != nil {
		t.Fatal(err)
	}
	if there.seen.appendLinked(nil, "s:shop") != nil || there.seen.appendLinked(nil, "r:shop:+4791000000") != nil || !there.erasures.recent("shop") {
		t.Error("the edge has not heard of the erasure")
	}
	if len(there.seen.appendLinked(nil, "s:other")) != 2 || there.erasures.recent("other") {
		t.Error("the erasure has touched another tenant")
	}
}
