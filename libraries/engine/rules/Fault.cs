namespace Restow.Rules;

/// <summary>A rule that stands in the way: a stable code, and words that a person can act on.</summary>
internal sealed record Fault(string Code, string Message)
{
    public override string ToString() => $"{Code}: {Message}";
}
