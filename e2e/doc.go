// Package e2e tests the built verifyd from the outside, against real peers on loopback.
// Each file has one subject. What several share is in internal/rig, or if only this package
// needs it, in requests_test.go, servers_test.go and files_test.go.
package e2e
