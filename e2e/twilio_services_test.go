package e2e

import (
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	verify "github.com/twilio/twilio-go/rest/verify/v2"

	"verifyd/e2e/internal/rig"
)

func TestTwilioServicesAreBoundedPagedAndBackedUp(t *testing.T) {
	t.Parallel()
	data, file := t.TempDir(), filepath.Join(t.TempDir(), "backup.json")
	s := rig.Dev(t, "--data", data)
	c := s.Tenant("shop", `{"sms_sender":"Shop"}`)
	api := twilioGo(c)
	c.Twilio("POST", "", "FriendlyName=Kept&CodeLength=9").Want(200)
	for n := range 100 {
		if _, err := api.CreateService(new(verify.CreateServiceParams).SetFriendlyName(strconv.Itoa(n))); (err == nil) != (n < 99) {
			t.Fatalf("service %d: %v", n+2, err)
		}
	}
	if all, err := api.ListService(new(verify.ListServiceParams).SetPageSize(30)); len(all) != 100 || err != nil {
		t.Fatalf("%d services, %v", len(all), err)
	}
	if others, err := twilioGo(s.Tenant("other", `{}`)).ListService(nil); len(others) != 0 || err != nil {
		t.Fatalf("another tenant has %d services, %v", len(others), err)
	}

	s.CLI("backup", file, "--data", data)
	fresh := t.TempDir()
	rig.Succeeds(t, "restore", file, "--data", fresh, "--old-secret", "file:"+filepath.Join(data, "secret")).Has("Restored")
	c = rig.Dev(t, "--data", fresh).With(c.Key)
	if m := c.Inbox(rig.SessionOfSID(c.TwilioCreate("To=+4740000001&Channel=sms")), 1)[0]; len(m.Code) != 9 || !strings.Contains(m.Text, "Kept") {
		t.Errorf("after the restore came %+v", m)
	}
}
