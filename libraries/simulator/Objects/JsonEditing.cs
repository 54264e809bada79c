using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Restow.Simulator.Objects;

internal static class JsonEditing
{
    /// <summary>The object at the path, made if it is missing.</summary>
    public static JsonObject Child(this JsonObject parent, params ReadOnlySpan<string> path)
    {
        foreach (var name in path)
        {
            if (parent[name] is not JsonObject child)
            {
                parent[name] = child = [];
            }

            parent = child;
        }

        return parent;
    }

    /// <summary>The array in the field, made if it is missing.</summary>
    public static JsonArray ChildList(this JsonObject parent, string name)
    {
        if (parent[name] is not JsonArray list)
        {
            parent[name] = list = [];
        }

        return list;
    }

    /// <summary>Sets a field, or removes it for null.</summary>
    public static void Put(this JsonObject parent, string name, JsonNode? value)
    {
        if (value is null)
        {
            parent.Remove(name);
        }
        else
        {
            parent[name] = value;
        }
    }

    /// <summary>Kubernetes leaves a count of zero out of a status.</summary>
    public static void PutCount(this JsonObject parent, string name, long count) => parent.Put(name, count == 0 ? null : count);

    /// <summary>Sets one of <c>status.conditions</c>. Its transition time changes only with its status.</summary>
    public static void SetCondition(this JsonObject item, string type, string status, string? reason = null, string? message = null)
    {
        var conditions = item.Child("status").ChildList("conditions");
        if (conditions.FirstOrDefault(known => (string?)known?["type"] == type) is not JsonObject condition)
        {
            conditions.Add(condition = new JsonObject { ["type"] = type });
        }

        if ((string?)condition["status"] != status)
        {
            condition["status"] = status;
            condition["lastTransitionTime"] = Timestamp(DateTimeOffset.UtcNow);
        }

        condition.Put("reason", reason);
        condition.Put("message", message);
    }

    public static void RemoveCondition(this JsonObject item, string type) =>
        (item["status"]?["conditions"] as JsonArray)?.RemoveAll(condition => (string?)condition?["type"] == type);

    /// <summary>A controlling owner reference to the object.</summary>
    public static JsonObject AsController(this JsonObject owner) => new()
    {
        ["apiVersion"] = (string?)owner["apiVersion"],
        ["kind"] = (string?)owner["kind"],
        ["name"] = (string?)owner["metadata"]?["name"],
        ["uid"] = (string?)owner["metadata"]?["uid"],
        ["controller"] = true,
        ["blockOwnerDeletion"] = true,
    };

    public static JsonObject ToJson(this IEnumerable<KeyValuePair<string, string>> map) =>
        new(map.Select(pair => KeyValuePair.Create(pair.Key, (JsonNode?)pair.Value)));

    public static JsonObject Copy(this JsonObject item) => item.DeepClone().AsObject();

    public static JsonElement Freeze(this JsonNode node) => JsonSerializer.SerializeToElement(node);

    /// <summary>Kubernetes keeps whole seconds.</summary>
    public static string Timestamp(DateTimeOffset time) => time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);
}
