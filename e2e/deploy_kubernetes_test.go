package e2e

import (
	"errors"
	"io"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

type kubeProbe struct {
	Get struct{ Path, Port string } `yaml:"httpGet"`
}

type kubeContainer struct {
	Args []string
	Env  []struct {
		Name string
		From struct {
			Secret struct {
				Key      string
				Optional bool
			} `yaml:"secretKeyRef"`
		} `yaml:"valueFrom"`
	}
	Ports []struct {
		Name   string
		Number int `yaml:"containerPort"`
	}
	Startup   kubeProbe `yaml:"startupProbe"`
	Liveness  kubeProbe `yaml:"livenessProbe"`
	Readiness kubeProbe `yaml:"readinessProbe"`
}

type kubeObject struct {
	Kind string
	Data map[string]string
	Spec struct {
		Ports []struct {
			Target string `yaml:"targetPort"`
		}
		Template struct {
			Spec struct {
				HostNetwork bool `yaml:"hostNetwork"`
				Grace       int  `yaml:"terminationGracePeriodSeconds"`
				Containers  []kubeContainer
			}
		}
	}
}

func kubeObjects(t *testing.T) (objects []kubeObject) {
	dir := filepath.Join(rig.Root(), "deploy/kubernetes")
	var index struct{ Resources []string }
	if err := yaml.Unmarshal([]byte(textAt(t, dir, "kustomization.yaml")), &index); err != nil {
		t.Fatal(err)
	}
	for _, name := range index.Resources {
		for decoder := yaml.NewDecoder(strings.NewReader(textAt(t, dir, name))); ; {
			var object kubeObject
			if err := decoder.Decode(&object); errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			objects = append(objects, object)
		}
	}
	return objects
}

func TestKubernetesManifests(t *testing.T) {
	t.Parallel()
	deployBothWays(t, runKubernetes)
}

func runKubernetes(t *testing.T, to farEnds) {
	values := to.operatorValues(t)
	values["VALKEY"] = peer.Valkey(t).URL
	var api, nodeFile string
	for _, object := range kubeObjects(t) {
		if text, ok := object.Data["node-1.toml"]; ok {
			nodeFile = writeFile(t, "node-1.toml", strings.ReplaceAll(text, "203.0.113.7", "127.0.0.1"))
		}
		for _, port := range object.Spec.Ports {
			if port.Target != "api" {
				t.Errorf("a Service exposes the port %s", port.Target)
			}
		}
		pod := object.Spec.Template.Spec
		for _, c := range pod.Containers {
			role := c.Args[0]
			if to.removes(role) {
				continue
			}
			outlastsDrain(t, role, pod.Grace)
			if voice := role == "voicegw"; pod.HostNetwork != voice || (object.Kind == "DaemonSet") != voice {
				t.Errorf("%s is a %s with hostNetwork %v", role, object.Kind, pod.HostNetwork)
			}
			env := map[string]string{}
			for _, v := range c.Env {
				secret := v.From.Secret
				if env[v.Name] = values[secret.Key]; secret.Key != "" && !secret.Optional && env[v.Name] == "" {
					t.Errorf("%s requires %s, which the operator does not have", role, secret.Key)
				}
			}
			for i, arg := range c.Args {
				c.Args[i] = strings.Replace(arg, "/etc/verifyd/$(NODE).toml", nodeFile, 1)
			}
			urls := runContainer(t, c.Args, env)
			for _, port := range c.Ports {
				urls[port.Name] = urls[strconv.Itoa(port.Number)]
			}
			for _, p := range []kubeProbe{c.Startup, c.Liveness, c.Readiness} {
				probe(t, urls[p.Get.Port]+p.Get.Path)
			}
			if role == "edge" {
				api = urls["api"]
			}
		}
	}
	to.receiveCodes(t, rig.NewClient(t, api, rig.Key))
}
