/* Starting and stopping Kokkos from a program that has none of its own. */

#include <anisoflux/anisoflux.h>

#include <stdio.h>
#include <string.h>

static int failures = 0;

static void expect(anisoflux_status actual, anisoflux_status expected, const char* text) {
  if (actual != expected || strstr(anisoflux_last_error(), text) == NULL) {
    fprintf(stderr, "expected %d (%s), got %d (%s)\n", (int)expected, text, (int)actual,
            anisoflux_last_error());
    ++failures;
  }
}

int main(void) {
  const int32_t cells = 4;
  anisoflux_mesh* mesh = NULL;

  expect(anisoflux_mesh_from_box(1, &cells, NULL, NULL, NULL, &mesh), ANISOFLUX_FAILURE,
         "call anisoflux_initialize");
  expect(anisoflux_initialize(), ANISOFLUX_SUCCESS, "");
  expect(anisoflux_initialize(), ANISOFLUX_SUCCESS, "");
  expect(anisoflux_mesh_from_box(1, &cells, NULL, NULL, NULL, &mesh), ANISOFLUX_SUCCESS, "");
  expect(anisoflux_finalize(), ANISOFLUX_BAD_INPUT, "not yet destroyed: 1");
  anisoflux_mesh_destroy(mesh);
  expect(anisoflux_finalize(), ANISOFLUX_SUCCESS, "");
  expect(anisoflux_finalize(), ANISOFLUX_FAILURE, "not running");
  expect(anisoflux_initialize(), ANISOFLUX_FAILURE, "cannot be started again");
  return failures;
}
