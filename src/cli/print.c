#include "print.h"

#include <math.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

ltn_status chosen_format(const arguments *given, ltn_format *format, ltn_error *error)
{
    const char *name = option_value(given, "--format");
    return ltn_format_find(given->json ? "json" : name ? name : "table", format, error);
}

ltn_status open_for_table(const arguments *given, ltn_format *format, ltn_store **store,
                          ltn_error *error)
{
    *store = NULL;
    const ltn_status status = chosen_format(given, format, error);
    return status == LTN_OK ? ltn_store_open(given->database, LTN_STORE_EXISTING, store, error)
                            : status;
}

void print_text(FILE *stream, const char *text)
{
    for (;; text++) {
        const size_t length = strcspn(text, "\n");
        ltn_text_write(text, length, LTN_FORMAT_TABLE, stream);
        text += length;
        if (!*text) return;
        fputc('\n', stream);
    }
}

void print_line(const char *label, const char *format, ...)
{
    char text[4096], padded[256];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    snprintf(padded, sizeof padded, "  %-12s ", label);
    print_text(stdout, padded);
    print_text(stdout, text);
    putchar('\n');
}

void print_warnings(const ltn_summary *summary)
{
    for (size_t i = 0; i < summary->warning_count; i++) refuse("warning: %s", summary->warnings[i]);
}

static atomic_bool json_lacked_memory;

static void *json_memory(size_t size)
{
    void *memory = malloc(size);
    if (!memory) json_lacked_memory = true;
    return memory;
}

void watch_json_memory(void)
{
    json_set_alloc_funcs(json_memory, free);
}

json_t *text_json(const char *text)
{
    json_t *string = json_string(text);
    if (string) return string;
    const size_t room = strlen(text) * strlen("\\u0000") + sizeof "\"\""; /* it was not UTF-8 */
    char *quoted = malloc(room);
    FILE *memory = quoted ? fmemopen(quoted, room, "w") : NULL;
    if (memory) ltn_text_write(text, strlen(text), LTN_FORMAT_JSON, memory);
    if (memory && fclose(memory) == 0) string = json_loads(quoted, JSON_DECODE_ANY, NULL);
    if (!string) json_lacked_memory = true;
    free(quoted);
    return string;
}

json_t *number_json(double number)
{
    if (isnan(number)) return json_null();
    return isinf(number) ? json_string(number > 0 ? "inf" : "-inf") : json_real(number);
}

void set_number(json_t *object, const char *key, double number)
{
    if (!isnan(number)) json_object_set_new(object, key, number_json(number));
}

void set_text(json_t *object, const char *key, const char *text)
{
    if (text) json_object_set_new(object, key, text_json(text));
}

void set_count(json_t *object, const char *key, int64_t count)
{
    json_object_set_new(object, key, json_integer(count));
}

enum exit_status print_json(json_t *value)
{
    char *text = json_dumps(value, 0);
    const bool whole = text && !json_lacked_memory;
    if (whole) puts(text);
    free(text);
    json_decref(value);
    return whole ? EXIT_DONE : out_of_memory();
}
