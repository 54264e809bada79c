namespace Restow.Kubernetes.Mapping;

internal static class Conditions
{
    public static Field Find(Field status, string type) => status["conditions"u8].Items().FirstOrDefault(condition => condition["type"u8].Text() == type);

    public static IEnumerable<KeyValuePair<string, bool>> BesideReady(Field status) =>
        from condition in status["conditions"u8].Items()
        let type = condition["type"u8].NonEmptyText()
        let state = condition["status"u8].Text()?.ToUpperInvariant()
        where type is not (null or "Ready") && state is "TRUE" or "FALSE"
        select KeyValuePair.Create(type, state == "TRUE");

    public static bool IsReady(Field status) => string.Equals(Find(status, "Ready")["status"u8].Text(), "True", StringComparison.OrdinalIgnoreCase);
}
