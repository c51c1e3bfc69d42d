#include "names.h"
#include "run_state.h"

static const ltn_method methods[] = {
    {.name = "obm", .has = {true, true}},
    {.name = "robin", .has = {true, true}, .robin = {true, true}},
    {.name = "robin-sharp", .has = {true, true}, .sharp = true, .robin[LTN_NONLOCAL] = true},
    {.name = "local", .has[LTN_LOCAL] = true},
    {.name = "nonlocal", .has[LTN_NONLOCAL] = true},
};

ltn_status ltn_choose_method(const char *name, const ltn_method **method, ltn_error *error)
{
    int row;
    LTN_TRY(ltn_names_choose(LTN_NAMES(methods), name, "method", "coupling.method", &row, error));
    *method = &methods[row];
    return LTN_OK;
}
