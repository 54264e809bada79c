using Restow.Store;

namespace Restow.Planner.Api;

internal static class Comments
{
    public const int MaxLength = 2000;

    public static string? Checked(string? comment) =>
        comment?.Length > MaxLength ? throw new InvalidBodyException(new FieldProblem("comment", $"must be at most {MaxLength} characters"))
        : string.IsNullOrEmpty(comment) ? null
        : StorableText.Of(comment);
}
