"""A simulated student, who speaks the browser's protocol to the Explore page."""

import json

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection


class Student:
    """Each request waits for the whole answer, and returns what was wrong with it."""

    def __init__(self, socket: ClientConnection, query: str) -> None:
        self._socket, self._query = socket, query
        self._widgets: dict[str, tuple[str, str]] = {}
        """The ids of a widget and of its fragment, by the widget's label or component."""
        self._data: dict[str, str] = {}
        """The latest that each component was sent."""
        self.received = 0

    async def open(self) -> list[str]:
        return await self._ask(BackMsg()) + self._lacks("stepscope_player", "scene")

    async def type_start(self, start: str, iteration: int) -> list[str]:
        """While looking at this iteration, or with -1 at the run's end."""
        faults, message = await self._tell("place", iteration), BackMsg()
        box, message.rerun_script.fragment_id = self._widgets["Start"]
        message.rerun_script.widget_states.widgets.add(id=box, string_value=start)
        return faults + await self._ask(message) + self._lacks("stepscope_player", f"x0={start}")

    async def look_far(self, always: bool) -> list[str]:
        """Fetch the whole of a part: as the player does when the server invites it, or `always`."""
        data = json.loads(self._data["stepscope_player"])
        if not (data.get("part") and (always or data["part"] == "eager")):
            return []
        return await self._tell("wanted", data["id"]) + self._lacks("stepscope_whole", data["id"])

    def _lacks(self, component: str, words: str) -> list[str]:
        data = self._data.get(component, "")
        return [] if words in data[:500] + data[-500:] else [f"no {words} for {component}"]

    async def _tell(self, event: str, value: object) -> list[str]:
        if "stepscope_whole" not in self._widgets:  # the first release has no such line
            return []
        message = BackMsg()
        line, message.rerun_script.fragment_id = self._widgets["stepscope_whole"]
        trigger = json.dumps([{"event": event, "value": value}])
        message.rerun_script.widget_states.widgets.add(
            id=f"$$STREAMLIT_INTERNAL_KEY_{line}__events", json_trigger_value=trigger
        )
        return await self._ask(message)

    async def _ask(self, message: BackMsg) -> list[str]:
        message.rerun_script.query_string = self._query
        for component in self._data:  # a browser sends the state of each with every request
            message.rerun_script.widget_states.widgets.add(id=self._widgets[component][0], json_value="{}")
        await self._socket.send(message.SerializeToString())
        faults: list[str] = []
        while True:
            data = await self._socket.recv(decode=False)
            self.received += len(data)
            reply = ForwardMsg.FromString(data)
            if reply.HasField("script_finished") and reply.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                return faults
            element = reply.delta.new_element
            if element.HasField("text_input"):
                self._widgets[element.text_input.label] = element.text_input.id, reply.delta.fragment_id
            elif element.HasField("bidi_component"):
                component = element.bidi_component
                self._widgets[component.component_name] = component.id, reply.delta.fragment_id
                self._data[component.component_name] = component.json or component.mixed.json
            elif element.HasField("exception") or 'role="alert"' in element.html.body:
                faults.append(element.exception.message or element.html.body)
