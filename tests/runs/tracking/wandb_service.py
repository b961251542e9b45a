"""As much of W&B's service as `wandb sync` needs, on loopback."""

import gzip
import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *arguments):
        pass

    def do_PUT(self):
        content = self.body()
        if self.server.refuses_files:
            return self.send_error(403)
        self.server.uploads[self.path.lstrip("/")] = content
        self.reply({})

    def do_POST(self):
        request = json.loads(self.body())
        if self.server.refuses_runs and "upsertBucket(" in request.get("query", ""):
            return self.send_error(403)
        try:
            self.reply({"data": self.answer(request["query"], request.get("variables"))} if "query" in request else {})
        except Exception:
            self.send_error(400)  # W&B would try a dropped connection again for ever
            raise

    def body(self):
        content = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        return gzip.decompress(content) if self.headers.get("Content-Encoding") == "gzip" else content

    def reply(self, value):
        content = json.dumps(value).encode()
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    def slot(self, name):
        return {"id": name, "name": name, "uploadUrl": f"{self.server.url}/{name}", "uploadHeaders": []}

    def answer(self, query, given):
        if "upsertBucket(" in query:
            project = {"id": "p", "name": given["project"], "entity": {"id": "e", "name": "me"}}
            return {"upsertBucket": {"bucket": {"id": "r", "name": given["name"], "project": project}}}
        if "createRunFiles(" in query:
            return {
                "createRunFiles": {"runID": "r", "uploadHeaders": [], "files": list(map(self.slot, given["files"]))}
            }
        if "createArtifact(" in query:
            artifact = {"id": given["input"]["artifactCollectionName"], "state": "PENDING", "artifactSequence": {}}
            return {"createArtifact": {"artifact": artifact}}
        for name in ("createArtifactManifest", "updateArtifactManifest"):
            if f"{name}(" in query:
                return {name: {"artifactManifest": {"id": "m", "file": self.slot("manifest")}}}
        if "createArtifactFiles(" in query:
            files = [self.slot(f"{file['artifactID']}/{file['name']}") for file in given["input"]["artifactFiles"]]
            edges = [{"node": {**file, "artifact": {"id": "a"}}} for file in files]
            return {"createArtifactFiles": {"files": {"edges": edges}}}
        if "commitArtifact(" in query:
            self.server.committed.append(given["artifactID"])
            return {"commitArtifact": {"artifact": {"id": given["artifactID"]}}}
        return {"viewer": {"id": "u", "entity": "me", "username": "me"}}


@contextmanager
def wandb_service():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.uploads, server.committed = f"http://127.0.0.1:{server.server_port}", {}, []
        server.refuses_files = server.refuses_runs = False
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
