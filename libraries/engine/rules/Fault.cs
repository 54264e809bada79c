namespace Restow.Rules;

/// <summary>A rule that stands in the way: a stable code, and words that a person can act on.</summary>
internal sealed record Fault(string Code, string Message)
{
    /// <summary>It may end with nobody's help, as a rollout does, so a run can wait for it.</summary>
    public bool MayPass { get; init; }

    /// <summary>What would lift it, where its code alone does not tell.</summary>
    public string? Remedy { get; init; }

    public override string ToString() => $"{Code}: {Message}";
}
