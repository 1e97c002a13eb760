package admin

import (
	"encoding/json"
	"net/http"

	"verifyd/edge/internal/api"
	"verifyd/edge/internal/tenants"
	"verifyd/edge/internal/web"
)

// tenantsOf returns the tenant in a request's path, or all of them.
func (a *Admin) tenantsOf(r *http.Request) ([]string, error) {
	if id := r.PathValue("tenant"); id != "" {
		_, err := a.Tenants.Account(r.Context(), id)
		return []string{id}, err
	}
	return a.Tenants.IDs(r.Context())
}

type foundSession struct {
	Tenant string `json:"tenant"`
	api.Session
}

func (a *Admin) findSessions(w http.ResponseWriter, r *http.Request) error {
	ids, err := a.tenantsOf(r)
	if err != nil {
		return err
	}
	found, err := a.Sessions.Search(r.Context(), ids, r.URL.Query().Get("q"))
	if err != nil {
		return err
	}
	views := make([]foundSession, len(found))
	for i, s := range found {
		views[i] = foundSession{s.Tenant, api.NewSession(s)}
	}
	web.JSON(w, http.StatusOK, map[string][]foundSession{"sessions": views})
	return nil
}

func (a *Admin) previewSMS(w http.ResponseWriter, r *http.Request, account *tenants.Account) error {
	req := struct {
		Locale   string          `json:"locale"`
		Template string          `json:"template"`
		Settings json.RawMessage `json:"settings"`
	}{Settings: json.RawMessage("{}")}
	if err := web.ReadStrictJSON(w, r, &req); err != nil {
		return err
	}
	draft := tenants.Tenant{Settings: account.Settings}
	if err := draft.PatchSettings(req.Settings); err != nil {
		return err
	}
	preview, err := a.Sessions.Preview(r.Context(), account.ID, draft.Settings, req.Locale, req.Template)
	if err != nil {
		return err
	}
	web.JSON(w, http.StatusOK, preview)
	return nil
}
