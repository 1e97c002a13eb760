package e2e

import (
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"go.yaml.in/yaml/v4"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

func TestComposeFile(t *testing.T) {
	t.Parallel()
	deployBothWays(t, runCompose)
}

func runCompose(t *testing.T, to farEnds) {
	const unset = "REQUIRED_BUT_UNSET"
	values := to.operatorValues(t)
	values["VALKEY_PASSWORD"] = "0123abcd"
	text := os.Expand(textAt(t, rig.Root(), "deploy/compose.yaml"), func(variable string) string {
		name, rule, _ := strings.Cut(variable, ":")
		if !strings.Contains(textAt(t, rig.Root(), "docs/operators/install.md"), name) {
			t.Errorf("the manual does not ask for %s", name)
		}
		if rule == "?" && values[name] == "" {
			return unset
		}
		return values[name]
	})
	var file struct {
		Services map[string]struct {
			Command, Ports []string
			Environment    map[string]string
			Network        string        `yaml:"network_mode"`
			Grace          time.Duration `yaml:"stop_grace_period"`
		}
	}
	if err := yaml.Unmarshal([]byte(text), &file); err != nil {
		t.Fatal(err)
	}
	store := peer.Addr(peer.Valkey(t, file.Services["valkey"].Command...).Port)
	var edges []*rig.Client
	for name, s := range file.Services {
		for _, port := range s.Ports {
			if !strings.HasPrefix(port, "127.0.0.1:") {
				t.Errorf("%s publishes %s to the world", name, port)
			}
		}
		if name == "valkey" || to.removes(name) {
			continue
		}
		if slices.Contains(slices.Collect(maps.Values(s.Environment)), unset) {
			t.Errorf("%s requires more than the operator has: %v", name, s.Environment)
		}
		outlastsDrain(t, name, int(s.Grace.Seconds()))
		if (s.Network == "host") != (name == "voicegw") {
			t.Errorf("%s has the network %q", name, s.Network)
		}
		login, host, _ := strings.Cut(s.Environment["VERIFYD_VALKEY"], "@")
		if want := map[string]string{"": "valkey:6379", "host": "127.0.0.1:6379"}[s.Network]; host != want {
			t.Errorf("%s looks for Valkey at %s, not %s", name, host, want)
		}
		s.Environment["VERIFYD_VALKEY"] = login + "@" + store
		urls := runContainer(t, s.Command, s.Environment)
		for _, port := range s.Ports {
			probe(t, urls[strings.Split(port, ":")[2]]+"/readyz")
		}
		if s.Command[0] == "edge" {
			edges = append(edges, rig.NewClient(t, urls["8080"], rig.Key))
		}
	}
	if len(edges) != 2 {
		t.Fatalf("%d edges", len(edges))
	}
	to.receiveCodes(t, edges[0])
	edges[1].Session(edges[0].Start(`{"recipient":"+46701234567"}`).ID)
}
