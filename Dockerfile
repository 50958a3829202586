# docker build -t digserver . && docker run -p 127.0.0.1:8080:8080 -v digserver:/data digserver
ARG BASE=debian:13-slim

FROM ${BASE} AS runtime
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates libpython3.13 python3 swi-prolog-nox \
    && rm -rf /var/lib/apt/lists/*

FROM runtime AS build
RUN apt-get update \
    && apt-get install -y --no-install-recommends gcc libc6-dev python3-dev python3-venv \
    && rm -rf /var/lib/apt/lists/*
# The path of a CA bundle, for networks that inspect TLS.
ARG PIP_CERT=/etc/ssl/certs/ca-certificates.crt
WORKDIR /source
COPY pyproject.toml requirements.lock README.md ./
COPY digserver digserver
COPY prolog prolog
COPY examples examples
RUN python3 -m venv /opt/digserver \
    && /opt/digserver/bin/pip install --no-cache-dir -c requirements.lock '.[duckdb,trino]'

FROM runtime
COPY --from=build /opt/digserver /opt/digserver
RUN useradd --uid 10001 --create-home digserver && install -d -o digserver /data
ENV PATH=/opt/digserver/bin:$PATH LANG=C.UTF-8
USER 10001
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=30s --timeout=5s --start-period=15s \
    CMD ["python3", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8080/health', timeout=4)"]
ENTRYPOINT ["digserver"]
CMD ["serve", "--host", "0.0.0.0", "--data-dir", "/data"]
