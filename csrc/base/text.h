/* Keeps names from users as text in what we write. Bytes that are not UTF-8 count as Latin-1. */
#ifndef CCDTG_BASE_TEXT_H
#define CCDTG_BASE_TEXT_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* For content and for attribute values, in XML and SVG. */
void ccdtg_put_xml(FILE *stream, const char *text);

/* One field, quoted if it needs to be, and never one that a spreadsheet takes for a formula. */
void ccdtg_put_csv(FILE *stream, const char *text);

/* On one line, for the inside of a comment in C or Verilog. */
void ccdtg_put_comment(FILE *stream, const char *text);

/* A C identifier in lower case, cut to fit. */
void ccdtg_text_identifier(const char *text, char *identifier, size_t size);

/* Valid UTF-8, as Jansson demands, cut to fit between characters. Returns `utf8`. */
const char *ccdtg_text_utf8(const char *text, char *utf8, size_t size);

enum { CCDTG_EXCERPT_SIZE = 72 };

/* The start of a text, fit to quote in a message. Returns `excerpt`. */
const char *ccdtg_text_excerpt(const char *text, char excerpt[CCDTG_EXCERPT_SIZE]);

/* Prefixes "PATH:LINE: ", or "PATH: " for line 0, and yields false. A long path loses its start, so
 * that the cause always fits. */
bool ccdtg_error_in_file(struct ccdtg_error *error, const char *path, size_t line);

/* The character at *text, which moves past it. */
uint32_t ccdtg_text_next(const char **text);

/* Also the spaces that come with text pasted from a datasheet. */
bool ccdtg_text_is_space(uint32_t code);

/* The rest of a text that begins with this prefix, or else NULL. */
const char *ccdtg_text_after(const char *text, const char *prefix);

/* Whether a list with spaces between its words holds this one. */
bool ccdtg_text_has_word(const char *list, const char *word);

#endif
