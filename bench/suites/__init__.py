"""The suites. Each takes the session and fills a report; its docstring is its line of help."""

from bench.suites import expressive, live, loading, ontologies, paper, plugin, soak, sparql, sql, warehouses

SUITES = {
    "iocaste": paper.iocaste,
    "noisy": paper.noisy,
    "alcoholic": paper.alcoholic,
    "cliffs": paper.cliffs,
    "ablation": paper.ablation,
    "lubm": ontologies.lubm,
    "queries": ontologies.queries,
    "sparql": sparql.sparql,
    "realise": ontologies.realise,
    "classify": ontologies.classify,
    "owl2": expressive.owl2,
    "modelling": expressive.modelling,
    "uobm": expressive.university,
    "plugin": plugin.plugin,
    "formats": loading.formats,
    "startup": loading.startup,
    "requests": loading.requests,
    "scale": loading.scale,
    "tell": live.tell,
    "incremental": live.incremental,
    "cores": live.cores,
    "soak": soak.soak,
    "sql": sql.sql,
    "parquet": warehouses.parquet,
    "trino": warehouses.cluster,
}
