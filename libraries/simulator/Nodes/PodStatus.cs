using System.Text.Json.Nodes;
using Restow.Simulator.Objects;

namespace Restow.Simulator.Nodes;

/// <summary>The statuses that a kubelet reports.</summary>
internal static class PodStatus
{
    public static void Creating(JsonObject pod) => Write(pod, "Pending", ready: false, _ => Waiting("ContainerCreating", message: null));

    public static void Running(JsonObject pod, bool ready) =>
        Write(pod, "Running", ready, _ => new JsonObject { ["running"] = new JsonObject { ["startedAt"] = (string?)pod["status"]?["startTime"] } });

    public static void Failing(JsonObject pod, StartFailure failure)
    {
        switch (failure)
        {
            case StartFailure.ImagePullBackOff:
                Write(pod, "Pending", ready: false, container => Waiting("ImagePullBackOff", $"Back-off pulling image \"{container["image"]}\""));
                break;
            case StartFailure.CrashLoopBackOff:
                Write(pod, "Running", ready: false, container => Waiting("CrashLoopBackOff", $"back-off 10s restarting failed container={container["name"]}"), restarts: 1);
                break;
            default:
                Running(pod, ready: false);
                break;
        }
    }

    public static void Rejected(JsonObject pod, string reason, string message) =>
        pod["status"] = new JsonObject { ["phase"] = "Failed", ["reason"] = reason, ["message"] = $"Pod was rejected: {message}" };

    private static JsonObject Waiting(string reason, string? message)
    {
        var waiting = new JsonObject { ["reason"] = reason };
        waiting.Put("message", message);
        return new JsonObject { ["waiting"] = waiting };
    }

    private static void Write(JsonObject pod, string phase, bool ready, Func<JsonNode, JsonObject> state, int restarts = 0)
    {
        var status = pod.Child("status");
        status["phase"] = phase;
        status["startTime"] ??= JsonEditing.Timestamp(DateTimeOffset.UtcNow);
        pod.SetCondition("PodScheduled", "True");
        pod.SetCondition("Initialized", "True");
        foreach (var type in (string[])["ContainersReady", "Ready"])
        {
            pod.SetCondition(type, ready ? "True" : "False", ready ? null : "ContainersNotReady");
        }

        status["containerStatuses"] = new JsonArray([.. pod.Child("spec").ChildList("containers").OfType<JsonObject>().Select(container => new JsonObject
        {
            ["name"] = (string?)container["name"],
            ["image"] = (string?)container["image"],
            ["imageID"] = "",
            ["ready"] = ready,
            ["restartCount"] = restarts,
            ["state"] = state(container),
        })]);
    }
}
