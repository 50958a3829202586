:- module(datatypes, []).
:- reexport(datatypes/literals, except([language_tags/1])).
:- reexport(datatypes/ranges).
:- reexport(datatypes/holding, [plainly_in/2, range_unknown/2]).
:- reexport(datatypes/membership).
:- reexport(datatypes/cells).
:- reexport(datatypes/comparisons).
:- reexport(datatypes/told_forms).

/** <module> Data values and ranges

All that the reasoner knows of datatypes, but for the solver in datatypes/values.pl.

  | datatype_map                             | the table of datatypes and facets                |
  | lines                                    | the shapes of values, and their order            |
  | literals                                 | from a told literal to its value, and back       |
  | numerals, moments, durations, calendar,  | the lexical forms that need more than a line     |
  | canonical_xml                            |                                                  |
  | told_forms                               | the terms that the readers make of both          |
  | ranges                                   | from a told range to a normal one                |
  | holding, membership                      | whether a value is in a normal range             |
  | spans, range_index                       | which of many ranges it is in                    |
  | pieces, cells                            | the values that ranges cannot tell apart         |
  | characters, patterns, recognisers, words | regular expressions, and counting their words    |
  | comparisons                              | SWRL's comparisons and SPARQL's order            |
  | values, readings, assignment, quotas     | whether attributes can have the values asked for |
*/
