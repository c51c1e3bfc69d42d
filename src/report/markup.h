/* Text, bytes and colours for HTML and SVG. */
#ifndef LTN_MARKUP_H
#define LTN_MARKUP_H

#include "pool.h"

#include <stdio.h>

/* A stream into memory. `bytes` holds what was written once ltn_buffer_flush has succeeded. */
typedef struct ltn_buffer {
    FILE *stream;
    char *bytes;
    size_t size;
} ltn_buffer;

ltn_status ltn_buffer_open(ltn_pool *pool, ltn_buffer **buffer, ltn_error *error);
ltn_status ltn_buffer_flush(ltn_buffer *buffer, ltn_error *error);

/* Any bytes, as text that holds no markup. */
ltn_status ltn_put_text(FILE *stream, const char *text, ltn_error *error);
void ltn_put_base64(FILE *stream, const void *bytes, size_t size);

/* The colour map's 0xRRGGBB, for a fraction from 0 to 1. */
unsigned ltn_colour_at(double fraction);

/* A PNG, as a data URI. Each row is a zero byte and then an index into the palette for each pixel.
 * Index 0 is transparent. */
ltn_status ltn_put_png(FILE *stream, size_t width, size_t height, const unsigned char *rows,
                       const unsigned palette[256], ltn_error *error);

#endif
