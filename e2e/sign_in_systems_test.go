package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"verifyd/e2e/internal/rig"
	"verifyd/internal/testonly/peer"
)

const ownCodes = `{"allow_custom_code":true}`

// recipe returns the block of code in a language under a heading of the page on sign-in systems.
func recipe(t *testing.T, heading, language string) string {
	t.Helper()
	block := regexp.MustCompile("(?s)\n## " + heading + "\n.*?```" + language + "\n(.*?)```")
	found := block.FindStringSubmatch(textAt(t, rig.Root(), "docs/apps/sign-in-systems.md"))
	if found == nil {
		t.Fatalf("the page has no %s under %s", language, heading)
	}
	return found[1]
}

// savedRecipe writes a recipe in JavaScript to a file from which the npm peers can be imported.
func savedRecipe(t *testing.T, heading, name string) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.Symlink(peer.Script("node_modules"), filepath.Join(dir, "node_modules")); err != nil {
		t.Fatal(err)
	}
	overwrite(t, filepath.Join(dir, name), recipe(t, heading, "js"))
	return filepath.Join(dir, name)
}

func playSystem(t *testing.T, node string, s *rig.Server, args ...string) {
	t.Helper()
	cmd := exec.Command(node, append([]string{peer.Script("sign_in_systems.mjs")}, args...)...)
	cmd.Env = []string{"VERIFYD_URL=" + s.URL, "VERIFYD_KEY=" + s.Key} // No proxy of the caller's.
	peer.Run(t, cmd)
}

func TestSupabaseHookWithStandardWebhooks(t *testing.T) {
	t.Parallel()
	node, s := peer.Node(t, "standardwebhooks"), devWith(t, `{"allow_custom_code":true,"default_region":"US","limits":{"sends_per_recipient":5}}`)
	playSystem(t, node, s, "supabase", strings.TrimSpace(s.CLI("hook", "set", "default", "supabase")))
}

func TestLogtoConnector(t *testing.T) {
	t.Parallel()
	playSystem(t, peer.Node(t, "@logto/connector-http-sms"), devWith(t, ownCodes), "logto")
}

func TestBetterAuthRecipe(t *testing.T) {
	t.Parallel()
	node := peer.Node(t, "better-auth")
	playSystem(t, node, devWith(t, `{"limits":{"sends_per_ip":2,"window_seconds":86400}}`), "better-auth", savedRecipe(t, "better-auth", "verifyd.mjs"))
}

func TestAuth0Recipe(t *testing.T) {
	t.Parallel()
	node := peer.Node(t, "better-auth") // Any package gives the Node.js of the npm peers.
	playSystem(t, node, devWith(t, ownCodes), "auth0", savedRecipe(t, "Auth0", "action.cjs"))
}

func TestKratosRecipe(t *testing.T) {
	t.Parallel()
	jsonnet, s := peer.Program(t, "jsonnet"), devWith(t, ownCodes)
	render := func(data string) *exec.Cmd {
		ctx := `ctx={"recipient":"+4740000001","body":"text","template_data":{"to":"+4740000001",` + data + `}}`
		return exec.Command(jsonnet, "--tla-code", ctx, "-e", recipe(t, "Ory Kratos", "jsonnet"))
	}
	for code, data := range map[string]string{
		"011111": `"login_code":"011111","expires_in_minutes":15`,
		"022222": `"registration_code":"022222"`,
		"033333": `"verification_code":"033333","expires_in_minutes":60`,
		"044444": `"recovery_code":"044444","expires_in_minutes":0`,
	} {
		id := s.With("").Start(peer.Run(t, render(data)), "X-API-Key", s.Key).ID
		if got := s.Code(id); got != code {
			t.Errorf("%s sent the code %s", data, got)
		}
	}
	if p := peer.Start(t, render(`"identity":{}`)); p.Wait() == 0 || !strings.Contains(p.Output(), "has no code") {
		t.Errorf("a message without a code gave %s", p.Output())
	}
}

func TestAuthentikRecipe(t *testing.T) {
	t.Parallel()
	python, s := peer.Program(t, "python3"), devWith(t, ownCodes)
	// authentik runs an expression as the body of a function.
	program := "import json, types\ndef mapping(device, token):\n " + strings.ReplaceAll(recipe(t, "authentik", "python"), "\n", "\n ") +
		"\nprint(json.dumps(mapping(types.SimpleNamespace(phone_number='+4740000001'), '024680')))"
	if got := s.Code(s.Start(peer.Run(t, exec.Command(python, "-c", program))).ID); got != "024680" {
		t.Errorf("sent the code %s", got)
	}
}
