namespace Restow.Contracts.Facts;

/// <summary>One of Kubernetes' match expressions. A <c>matchLabels</c> entry is an <c>In</c> with one value.</summary>
public sealed record Requirement(string Key, string Operator, IReadOnlyList<string> Values);

/// <summary>All requirements must hold, so an empty selector selects everything.</summary>
public sealed record LabelSelector(IReadOnlyList<Requirement> Requirements);

/// <summary>All requirements must hold, but an empty term matches no node.</summary>
public sealed record NodeSelectorTerm(IReadOnlyList<Requirement> Labels, IReadOnlyList<Requirement> Fields);
