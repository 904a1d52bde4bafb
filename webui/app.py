"""The Flask application."""

from typing import Any

from apiflask import APIFlask
from werkzeug.exceptions import NotFound
from werkzeug.routing import IntegerConverter, Map, ValidationError

from webui import api, failures, guards, logs, rates, security, template_filters
from webui.api.description import describe
from webui.demo import pages as demo
from webui.pages import airline, analysis, home, records, regulator
from webui.pages.accounts import own, users
from webui.site import Site
from webui.storage.tables import MAX_ID


class _Id(IntegerConverter):
    """A number too large for the database names nothing."""

    regex = r"[0-9]{1,10}"

    def __init__(self, map: Map, **limits: Any) -> None:
        super().__init__(map, **{"max": MAX_ID, **limits})

    def to_python(self, value: str) -> Any:
        # Werkzeug would answer 405 where another method's route shares the path.
        try:
            return super().to_python(value)
        except ValidationError:
            raise NotFound from None


def create_app(site: Site) -> APIFlask:
    app = APIFlask(
        "webui",
        title="Schedule auction",
        version="1",
        spec_path=f"{guards.API_PREFIX}/openapi.json",
        docs_path=None,
    )
    app.extensions.update(site=site, rates=rates.new_limiter())
    app.url_map.converters["int"] = _Id
    # The order of flights and slots is the user's.
    vars(app.json)["sort_keys"] = False
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.context_processor(lambda: {"current_user": guards.current_user(), "demo": site.config.demo})

    logs.log_requests(app)
    security.protect(app, site)
    failures.answer_errors(app)
    for blueprint in (
        api.blueprint,
        template_filters.blueprint,
        home.blueprint,
        own.blueprint,
        users.blueprint,
        records.blueprint,
        airline.blueprint,
        regulator.blueprint,
        regulator.public_blueprint,
        analysis.blueprint,
    ):
        app.register_blueprint(blueprint)
    if site.config.demo:
        demo.install(app, site)
    describe(app)
    return app
