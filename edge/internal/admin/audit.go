package admin

import (
	"net/http"

	"verifyd/edge/internal/api"
	"verifyd/edge/internal/tenants"
	"verifyd/edge/internal/web"
)

func (a *Admin) listAudit(w http.ResponseWriter, r *http.Request, account *tenants.Account) error {
	page, err := a.Tenants.Audit(r.Context(), account.ID, r.URL.Query().Get("until"))
	if err == nil {
		web.JSON(w, http.StatusOK, page)
	}
	return err
}

func (a *Admin) noteUnblock(unblock api.Handler) api.Handler {
	return func(w http.ResponseWriter, r *http.Request, account *tenants.Account) error {
		err := unblock(w, r, account)
		if err == nil {
			a.Tenants.NoteUnblock(r.Context(), account.ID, r.PathValue("prefix"))
		}
		return err
	}
}
