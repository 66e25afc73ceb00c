# From the top of the checkout:  docker build --file deploy/Dockerfile --tag stringline:0.1.0 .
# With Gurobi, add:              --build-arg EXTRAS='[gurobi]'

# This stage has a compiler, for processors that Faust has no wheel for.
FROM python:3.11-bookworm AS build
ARG EXTRAS=""
WORKDIR /source
COPY . .
RUN python -m venv --without-pip /opt/stringline \
    && pip --python /opt/stringline/bin/python install \
        --no-cache-dir --constraint constraints.txt ".${EXTRAS}"

FROM python:3.11-slim-bookworm
COPY --from=build /opt/stringline /opt/stringline
ENV PATH="/opt/stringline/bin:${PATH}" \
    HOME=/tmp \
    STRINGLINE_HOST=0.0.0.0
USER 10001:10001
ENTRYPOINT ["stringline"]
CMD ["worker"]
