/* Keeps names from users as text in what we write. Bytes that are not UTF-8 count as Latin-1. */
#ifndef CCDTG_IO_TEXT_H
#define CCDTG_IO_TEXT_H

#include <stddef.h>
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

#endif
