using Restow.Contracts.Facts;

namespace Restow.Rules.Mobility;

/// <summary>Lets a caller keep a pod or a node out of a plan for a reason of its own, such as a policy, which the plan then gives.</summary>
internal static class Holds
{
    // Not a name that Kubernetes accepts, so no object of a cluster has it.
    private const string Key = RestowAnnotations.Prefix + "held for";

    /// <summary>A copy of the pod or node that carries the hold.</summary>
    /// <param name="code">One word.</param>
    /// <param name="message">Words that follow the object's name.</param>
    public static T On<T>(T fact, string code, string message)
        where T : Fact =>
        (T)((Fact)fact with { Annotations = new Dictionary<string, string>(fact.Annotations) { [Key] = $"{code} {message}" } });

    public static Fault? Of(Fact fact) => fact.Annotations.GetValueOrDefault(Key)?.Split(' ', 2) is [var code, var message] ? new(code, message) : null;
}
