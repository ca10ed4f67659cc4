#ifndef ANISOFLUX_VERSION_H
#define ANISOFLUX_VERSION_H

/** @file
 * The version of the library, as major.minor.patch. */

/** The first number of the version. */
#define ANISOFLUX_VERSION_MAJOR 0
/** The second number of the version. */
#define ANISOFLUX_VERSION_MINOR 2
/** The third number of the version. */
#define ANISOFLUX_VERSION_PATCH 0

#endif
