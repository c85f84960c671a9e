"""An LMS on loopback. Its messages are made, and ours are checked, by lti1p3platform."""

import threading
from types import SimpleNamespace

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from flask import Flask, jsonify, redirect, render_template_string, request
from lti1p3platform.ltiplatform import LTI1P3PlatformConfAbstract
from lti1p3platform.message_launch import LTIAdvantageMessageLaunchAbstract
from lti1p3platform.oidc_login import OIDCLoginAbstract
from lti1p3platform.registration import Registration
from lti1p3platform.score import UpdateScoreStatus
from lti1p3platform.service_connector import AssignmentsGradesService, NamesRoleProvisioningService
from werkzeug.serving import make_server

ROLE = "http://purl.imsglobal.org/vocab/lis/v2/membership#"
FORM = """<form method="post" action="{{ launch_url }}"><input type="hidden" name="state" value="{{ state }}">
<input type="hidden" name="id_token" value="{{ id_token }}"></form><script>document.forms[0].submit()</script>"""


def concrete(abstract, **methods):
    made = type(abstract.__name__, (abstract,), methods)
    made.__abstractmethods__ = frozenset()
    return made


def asked():
    return SimpleNamespace(
        method=request.method,
        headers=request.headers,
        get_data=request.args.to_dict(),
        json=request.get_json(silent=True),
    )


class LMS:
    def __init__(self, site):
        self.scores, self.items, self.members, self.refusals, self.extra = {}, [], [], 0, {}
        app = Flask(__name__)
        for view in (self.frame, self.start, self.auth, self.keys, self.token, self.linked, self.roster):
            app.add_url_rule(f"/{view.__name__}", view_func=view, methods=["GET", "POST"])
        app.add_url_rule("/items/<item>/scores", view_func=self.score, methods=["POST"])
        self.server = make_server("127.0.0.1", 0, app, threaded=True)
        self.url = f"http://localhost:{self.server.port}"  # to a browser, another site than 127.0.0.1
        key, pem = rsa.generate_private_key(65537, 2048), serialization.Encoding.PEM
        private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        public = key.public_key().public_bytes(pem, serialization.PublicFormat.SubjectPublicKeyInfo)
        registration = Registration().set_iss(self.url).set_client_id("tool").set_deployment_id("1")
        registration.set_platform_private_key(private.decode()).set_platform_public_key(public.decode())
        registration.set_oidc_login_url(f"{site.url}/lti/login").set_tool_key_set_url(f"{site.url}/lti/keys")
        registration.set_launch_url(f"{site.url}/lti/launch").set_deeplink_launch_url(f"{site.url}/lti/launch")
        self.platform = concrete(LTI1P3PlatformConfAbstract, _registration=registration)()
        (site.folder / "lti.toml").write_text(
            f'[[platform]]\nissuer = "{self.url}"\nclient_id = "tool"\ndeployment_id = "1"\ncontext_id = "c1"\n'
            + "".join(f'{name}_url = "{self.url}/{name}"\n' for name in ("auth", "token", "keys"))
        )
        threading.Thread(target=self.server.serve_forever, daemon=True).start()

    def address(self, user, assignment="", role="Learner", page="start"):
        return f"{self.url}/{page}?user={user}&hint={role}:{assignment}"

    def frame(self):
        return render_template_string('<iframe src="{{ url }}"></iframe>', url=request.url.replace("/frame", "/start"))

    def start(self):
        login = concrete(OIDCLoginAbstract, _lti_message_hint=request.args["hint"])(asked(), self.platform)
        return redirect(login.prepare_preflight_url(request.args["user"]))

    def auth(self):
        kind = concrete(
            LTIAdvantageMessageLaunchAbstract, render_launch_form=lambda _, data: render_template_string(FORM, **data)
        )
        launch, user = kind(asked(), self.platform), request.args["login_hint"]
        role, assignment = request.args["lti_message_hint"].split(":")
        launch.set_user_data(f"u-{user}", [ROLE + role], user.title(), f"{user}@example.edu")
        launch.set_launch_context_claim("c1")
        launch.set_nrps(f"{self.url}/roster")
        if assignment:
            launch.set_resource_link_claim(assignment)
            launch.set_custom_parameters_claim({"assignment": assignment})
            launch.set_ags(f"{self.url}/items", f"{self.url}/items/{assignment}?type_id=1")
        else:
            launch.set_dl(f"{self.url}/linked")
        launch.set_extra_claims(self.extra)
        return launch.lti_launch()

    def keys(self):
        return jsonify(self.platform.get_jwks())

    def token(self):
        return jsonify(self.platform.get_access_token(request.form))

    def linked(self):
        self.items = self.platform.validate_deeplinking_resp(request.form)
        return "Linked"

    def roster(self):
        service = concrete(
            NamesRoleProvisioningService,
            get_context_by_id=lambda _: {"id": "c1"},
            get_member_data_page=lambda _, page=0: {"content": [self.members[int(page)]]},
        )(asked(), self.platform, f"{self.url}/roster")
        following = int(request.args.get("page", 0)) + 1
        link = {"Link": f'<{self.url}/roster?page={following}>; rel="next"'} if following < len(self.members) else {}
        return jsonify(service.handle_get_members().result), link

    def score(self, item):
        if self.refusals:
            self.refusals -= 1
            return "Down for maintenance", 503

        def update(_, item, score):
            self.scores[item, score["userId"]] = score.get("scoreGiven"), score.get("scoreMaximum")
            return UpdateScoreStatus.SUCCESS

        service = concrete(AssignmentsGradesService, update_score=update)(asked(), self.platform, f"{self.url}/items")
        return "", service.handle_update_score(item).code
