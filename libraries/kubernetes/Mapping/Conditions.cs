namespace Restow.Kubernetes.Mapping;

internal static class Conditions
{
    public static Field Find(Field status, string type) => status["conditions"u8].Items().FirstOrDefault(condition => condition["type"u8].Text() == type);

    public static bool IsReady(Field status) => string.Equals(Find(status, "Ready")["status"u8].Text(), "True", StringComparison.OrdinalIgnoreCase);
}
